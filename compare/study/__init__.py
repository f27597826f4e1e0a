"""Parameter studies: their definition, their run, their store and their results."""
