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
        case $name in # when each looks best
        *.ray | lantern.yaml) time=0 ;;
        moon.yaml) time=5s ;;
        helix.yaml) time=10s ;;
        *) time=40% ;;
        esac
        "$orrery" preview "$file" --time $time --size 480x270 --quality best -o "gallery/${name%.*}.jpg"
        echo "| ![](gallery/${name%.*}.jpg) | [$name]($file)<br>$(caption "$file") |"
    done
}

rm -f gallery/*.jpg
text=$(page)
printf '%s\n' "$text" >gallery.md

# loop NAME INPUT...: a moving picture for the README.
loop() {
    "$orrery" render "${@:2}" --size 400x224 --fps 20 --encoder-option quality=70 -o "gallery/$1.webp"
}
loop orbit ../anims/orbit.yaml
loop model ../anims/data/fan.glb
loop simulation ../anims/data/helix.gro ../anims/data/helix.xtc
du -sh gallery
