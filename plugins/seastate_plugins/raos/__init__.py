"""Providers of RAOs: read from files, or in closed form."""
