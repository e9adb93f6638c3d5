"""Safety functions: PFDavg, PFH and SIL."""
