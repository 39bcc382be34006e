"""Every public function, a module for each command: paths in, results and files out."""
