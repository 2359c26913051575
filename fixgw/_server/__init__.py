"""The exchange as a process: its sessions, services, control API and store."""
