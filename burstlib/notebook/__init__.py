"""Aids for notebooks: sliders, the closing table of checked numbers, the plot style."""
