"""What `decode` and `inspect --stationary` work out. Nothing here prints or exits."""
