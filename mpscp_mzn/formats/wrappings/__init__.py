"""What may be round a file of any format: an archive, a fence, a program's other output."""
