"""Job files: experiments that compare systems, and benchmarks that time them."""
