"""The commands of `rbd.planning`. Each imports it only when it runs, so that the help comes fast."""
