"""Every setting and every tag, each declared once."""
