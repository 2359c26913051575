"""The public socket, and FIX sessions on it: admission, the tap in, the gate and journal out."""
