"""Codes and indexes on disk. All of it can be made again from the catalogue, so any doubt is a miss."""
