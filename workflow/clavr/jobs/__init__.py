"""One module for each rule: it reads the job's inputs, calls the science, and writes."""
