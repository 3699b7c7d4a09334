"""Measurements of the product from outside. See README.md in this folder."""
