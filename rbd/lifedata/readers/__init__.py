"""Reads failure logs, outage logs and parts lists."""
