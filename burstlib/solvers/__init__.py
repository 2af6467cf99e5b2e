"""Compiled integrators and event location. Nothing here knows about neurons."""
