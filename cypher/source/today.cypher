// The day from which last_days counts back.
RETURN date() AS today
