# Takes arguments one at a time with shift.
# size: 50000
consume() { while (($# > 0)); do last=$1; shift; done; }
consume $(seq "$1")
echo "$last"
