#compdef tandem
# Loaded at the first Tab. The program writes the script, which replaces this function.
local script
script=$(tandem completion zsh) && eval "$script" && _tandem "$@"
