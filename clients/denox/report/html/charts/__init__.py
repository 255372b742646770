"""Charts as inline SVG. Colour is never the only cue: there is also a shape, dash or label."""
