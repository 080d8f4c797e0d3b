# shellcheck shell=bash
# How the scripts here build for the Cortex-M4: with `rustup target add thumbv7em-none-eabihf`, or else
# with Debian's rustc-web, cargo-web and rust-web-src. They need qemu-system-arm and gcc-arm-none-eabi too.
target=thumbv7em-none-eabihf
build=$PWD/target/firmware
mkdir -p "$build"

if [ -d "$(rustc --print target-libdir --target $target)" ]; then
  cross_cargo=$(command -v cargo) cross_flags=() cross_environment=()
else
  cross_cargo=/usr/bin/cargo cross_flags=(-Zbuild-std=core)
  cross_environment=(RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 RUSTFLAGS="-C linker=arm-none-eabi-ld")
fi

build_image() {
  env "${cross_environment[@]}" "$cross_cargo" build --quiet --profile "$2" --target $target --target-dir "$build" \
    --manifest-path examples/firmware/Cargo.toml --bin "$1" "${cross_flags[@]}"
}

# With the whole workspace's features, so that it shares the build of the tests.
on_host() { cargo build --quiet --workspace --bin "$1" && "target/debug/$1" "${@:2}"; }
