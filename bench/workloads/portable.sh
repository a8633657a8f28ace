length() { size=${#1}; }
i=0 total=0
while [ "$i" -lt 200000 ]; do
  case $i in *[05]) length "item$i" && total=$((total + size)) ;; esac
  i=$((i + 1))
done
echo "$total"
