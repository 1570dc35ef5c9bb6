"""What `gigprint doctor` looks at. No check changes anything."""
