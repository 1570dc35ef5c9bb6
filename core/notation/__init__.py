"""Write chords down for a player. Nothing here touches a signal."""
