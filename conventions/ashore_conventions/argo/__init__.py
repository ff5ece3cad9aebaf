"""What Argo's own files look like. The GDAC checker compares names and attributes to the letter."""
