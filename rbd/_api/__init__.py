"""The top-level functions. Each takes a model in any form that users hold one."""
