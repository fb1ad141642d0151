"""Two-point functions, which a vacuum integral leaves when one line is opened, and their differential equations."""
