"""Readers of motion and waves."""
