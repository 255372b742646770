"""How layers decay, and the curves that turn reactor potential into removal and slip."""
