"""Tested channels: a state graph between the tests, and a jump at each."""
