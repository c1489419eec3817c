"""Where places are, and how long it takes between them."""
