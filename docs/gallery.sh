#!/usr/bin/env bash
# Makes gallery.md and its pictures again, from the examples in anims/ and the comment that each starts with.
set -eu
cd "$(dirname "${BASH_SOURCE[0]}")"
orrery=${ORRERY:-../run}

# The first sentence of the file's opening comment.
caption() {
    sed -n '/^#/!q; s/^# *//p' "$1" | tr '\n' ' ' | sed 's/\. .*/./; s/ *$//; s/|/\\|/g'
}

page() {
    cat <<'END'
# Gallery

Each example is a short file in `anims/`. Render one with `./run render anims/NAME.yaml`, or play with it through
`./run preview anims/NAME.yaml --live`. `docs/gallery.sh` makes this page and its pictures again.

| picture | example |
| --- | --- |
END
    local file name time
    for file in ../anims/*.yaml ../anims/*.ray; do
        name=${file##*/}
        if [[ $name == *.ray || $name == lantern.yaml ]]; then time=0; else time=40%; fi # those look best at the start
        "$orrery" preview "$file" --time $time --size 480x270 --quality best -o "gallery/${name%.*}.jpg"
        echo "| ![](gallery/${name%.*}.jpg) | [$name]($file)<br>$(caption "$file") |"
    done
}

rm -f gallery/*.jpg
text=$(page)
printf '%s\n' "$text" >gallery.md
"$orrery" render ../anims/orbit.yaml --size 640x360 --fps 25 --encoder-option quality=75 -o gallery/orbit.webp
du -sh gallery
