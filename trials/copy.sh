# Sourced by the trials that change the code: makes a copy of the workspace in target/trials/NAME, and goes there.
enter_copy() {
    root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
    local copy=${DOLP_TRIALS:-$root/target/trials}/$1
    mkdir -p "$copy"
    cd "$copy"
    rm -rf kernel tactics frontend tests
    cp -Rp "$root"/{Cargo.toml,Cargo.lock,kernel,tactics,frontend,tests} .
}
