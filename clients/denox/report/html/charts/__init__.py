"""Charts as inline SVG. Whatever a colour says, a label, dash or pattern says too."""
