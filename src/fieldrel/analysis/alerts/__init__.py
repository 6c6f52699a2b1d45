"""What an unattended study should tell someone about."""
