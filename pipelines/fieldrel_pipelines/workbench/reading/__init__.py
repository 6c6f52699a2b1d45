"""How the study reads as it stands: what `fieldrel check` finds, for the page to show."""
