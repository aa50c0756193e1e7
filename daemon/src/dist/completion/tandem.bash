# Loaded at the first Tab. The program writes the script, so it always fits the installed version.
eval "$(tandem completion bash)"
