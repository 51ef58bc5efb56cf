"""All that `auto` does differently for records and for logical forms."""
