package io.joulegraph.cost;

/** Input that cannot be used. The message is for users: it names the place and the remedy. */
public final class BadInputException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final String commandLineMessage;

  public BadInputException(String message) {
    super(message);
    commandLineMessage = message;
  }

  public BadInputException(String message, Throwable cause) {
    this(message, message, cause);
  }

  /** For a remedy that is a method in Java and a flag on the command line. */
  public BadInputException(String message, String commandLineMessage, Throwable cause) {
    super(message, cause);
    this.commandLineMessage = commandLineMessage;
  }

  /** The message, with the command line's flags where it names Java methods. */
  public String commandLineMessage() {
    return commandLineMessage;
  }
}
