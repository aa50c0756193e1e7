package io.tandem.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Writes tab completion from the commands' own definitions. Picocli's generator has no native zsh.
 */
final class CompletionScript {
  private static final String FOLDER = "/";

  // In the language that bash and zsh share.
  private static final String CANDIDATES =
      """
      # Prints what may follow the given words; "/" stands for a folder.
      _tandem_candidates() {
        local at=tandem word previous=
        for word in "$@"; do
          case "$at $word" in
            %s) at="$at $word" ;;
          esac
          previous=$word
        done
        case "$at:$previous" in
      %s
        esac
      }
      """;

  private static final String BASH =
      """
      _tandem() {
        local candidates current=${COMP_WORDS[COMP_CWORD]} IFS=$' \\t\\n'
        candidates=$(_tandem_candidates "${COMP_WORDS[@]:1:COMP_CWORD-1}")
        if [[ $candidates == / ]]; then
          COMPREPLY=()
          compopt -o dirnames
        else
          COMPREPLY=($(compgen -W "$candidates" -- "$current"))
        fi
      }
      complete -F _tandem tandem""";

  private static final String ZSH =
      """
      _tandem() {
        local candidates=$(_tandem_candidates "${(@)words[2,CURRENT-1]}")
        if [[ $candidates == / ]]; then
          _files -/
        else
          compadd -- ${=candidates}
        fi
      }
      compdef _tandem tandem""";

  private final StringJoiner commands = new StringJoiner(" | ");
  private final StringJoiner cases = new StringJoiner("\n");

  CompletionScript(CommandSpec root) {
    add(root);
  }

  String forBash() {
    return CANDIDATES.formatted(commands, cases) + BASH;
  }

  String forZsh() {
    return CANDIDATES.formatted(commands, cases) + ZSH;
  }

  private void add(CommandSpec command) {
    String name = command.qualifiedName();
    List<String> words = new ArrayList<>(command.subcommands().keySet());
    command.positionalParameters().forEach(parameter -> words.addAll(values(parameter)));
    for (OptionSpec option : command.options()) {
      words.add(option.longestName());
      if (option.arity().max() > 0) {
        addCase("'" + name + ":" + option.longestName() + "'", values(option));
      }
    }
    addCase("'" + name + ":'*", words);

    for (var child : command.subcommands().values()) {
      commands.add("'" + child.getCommandSpec().qualifiedName() + "'");
      add(child.getCommandSpec());
    }
  }

  private void addCase(String pattern, List<String> words) {
    cases.add("    %s) echo '%s' ;;".formatted(pattern, String.join(" ", words)));
  }

  /** A label such as {@code same|separate} lists the choices. */
  private static List<String> values(ArgSpec argument) {
    if (argument.type() == Path.class) {
      return List.of(FOLDER);
    }
    String label = argument.paramLabel();
    return label.contains("|") ? List.of(label.split("\\|", -1)) : List.of();
  }
}
