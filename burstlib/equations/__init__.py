"""From equations as text to checked expressions, LaTeX and machine code."""
