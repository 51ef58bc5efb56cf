"""Jobs: experiments described in TOML, run side by side and reported beside published figures."""
