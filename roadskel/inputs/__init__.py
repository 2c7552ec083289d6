"""A user's file as rows, whatever they mean."""
