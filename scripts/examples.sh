# shellcheck shell=bash
# For the tasks that compile and run the manual's examples.

# Writes a page's examples in one language to 1.EXTENSION, 2.EXTENSION and so on: write_examples PAGE LANGUAGE FOLDER EXTENSION.
write_examples() {
    mkdir -p "$3"
    awk -v fence="\`\`\`$2" -v folder="$3" -v extension="$4" '
        /^```$/ { file = "" }
        file { print > file }
        $0 == fence { file = folder "/" ++count "." extension }
        END { exit !count }' "$1"
}

# Makes the files that the examples of docs/embedding.md read, with their truth: make_example_scene COMMAND FOLDER.
make_example_scene() {
    "$1" simulate --output "$2" --rows 96 --columns 96 --band-count 100 --response sentinel-2a --ms-bands B2,B3,B4,B8 >&2
    printf 'ENVI\nsamples = 96\nlines = 96\nbands = 1\ndata type = 1\ninterleave = bsq\nbyte order = 0\n' >"$2/clouds.hdr"
    { head -c 96 /dev/zero | tr '\0' '\11' && head -c $((95 * 96)) /dev/zero | tr '\0' '\4'; } >"$2/clouds.img"
}

# An example's cube must score 30 dB or more: check_example_result COMMAND FOLDER FILE.
check_example_result() {
    "$1" evaluate "$2/$3" "$2/reference.img" --ratio 4 | awk '$1 == "PSNR" { print; score = $2 } END { exit !(score + 0 >= 30) }'
}
