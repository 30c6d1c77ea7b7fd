"""The life cycle of saved work: draft, save, supersede, move, report and delete."""
