"""The pages of a whole robot, and of every axis of a log."""
