"""Matplotlib figures. Draw and save them inside `canvas.house_style`."""
