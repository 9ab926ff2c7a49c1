"""From elevation files to the ground about a base. Only this needs the extra `terrain`."""
