"""The commands of `rbd.lifedata`. Each imports it only when it runs, so that the help comes fast."""
