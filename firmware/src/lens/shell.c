#include "shell_values.h"

enum { CONTROL_C = 0x03, ESCAPE = 0x1b, DELETE = 0x7f };
/* How far into an escape sequence, such as an arrow key's, the input is. */
enum { NO_ESCAPE, AFTER_ESCAPE, IN_SEQUENCE };
enum { MAX_TYPES = LENS_DEFAULT_(32, 128) };
enum { MAX_READS = 255 };

/* A member, with its types at hand. */
typedef struct {
  const lens_member_ *member;
  bool is_method;
  uint8_t types[MAX_TYPES];
  /* NULL if they do not fit. */
  const uint8_t *types_end;
} command;

static void load(command *it, const lens_member_ *member) {
  lens_call_ call;
  lens_begin_call_(&call, LENS_DESCRIBE_, it->types, sizeof it->types);
  lens_run_(&call, member);
  it->member = member;
  it->is_method = LENS_FLASH_BYTE_(member->text) == LENS_METHOD_;
  it->types_end = call.status == LENS_OK_ ? call.out : NULL;
}

static bool has_name(const lens_member_ *member, const char *name, size_t length) {
  const char *text = member->text + 1;
  while (length--) {
    if (LENS_FLASH_BYTE_(text++) != (uint8_t)*name++) return false;
  }
  return !LENS_FLASH_BYTE_(text);
}

/* Such as "add int16 int16 -> int32" or "target = float32". Gives the doc string. */
static const char *print_usage(lens_shell *shell, const command *it) {
  const char *const doc = lens_print_flash_(shell, it->member->text + 1);
  if (it->types_end) {
    const uint8_t *types = it->types;
    lens_skip_type_(&types);
    while (types != it->types_end) {
      lens_print_(shell, ' ');
      lens_print_type_(shell, &types);
    }
    types = it->types;
    if (*types != 'v') {
      if (it->is_method) LENS_PRINT_(shell, " -> ");
      else LENS_PRINT_(shell, " = ");
      lens_print_type_(shell, &types);
    }
  }
  if (LENS_FLASH_BYTE_(it->member->text) == LENS_READONLY_) LENS_PRINT_(shell, " (read-only)");
  lens_print_(shell, '\n');
  return doc;
}

static bool parse_arguments(lens_call_ *call, const command *it, const char *text) {
  const uint8_t *types = it->types;
  if (call->operation != LENS_SET_) lens_skip_type_(&types);
  while (types != it->types_end) {
    if (!lens_parse_value_(call, &types, &text)) return false;
  }
  lens_skip_gaps_(&text);
  return !*text;
}

static void print_outcome(lens_shell *shell, lens_call_ *call, const uint8_t *types) {
  call->in = call->start;
  call->in_end = call->out;
  if (call->status == LENS_FAILED_) {
    LENS_PRINT_(shell, "error: ");
    while (call->in != call->in_end) lens_print_(shell, (char)*call->in++);
  } else if (call->status == LENS_TOO_LONG_) {
    LENS_PRINT_(shell, "error: it ran, but the result is too long");
  } else if (call->status != LENS_OK_) {
    LENS_PRINT_(shell, "error: it is read-only");
  } else if (call->operation == LENS_SET_ || *types == 'v') {
    LENS_PRINT_(shell, "ok");
  } else {
    lens_print_value_(shell, call, &types);
  }
  lens_print_(shell, '\n');
}

static void run(lens_shell *shell, const command *it, const char *text) {
  const uint8_t operation = it->is_method ? LENS_CALL_ : *text ? LENS_SET_ : LENS_GET_;
  if (operation == LENS_SET_ && *text == '=') text++;
  uint8_t arguments[LENS_VALUE_BUFFER], result[LENS_VALUE_BUFFER];
  lens_call_ call;
  lens_begin_call_(&call, operation, arguments, sizeof arguments);
  if (!it->types_end) {
    LENS_PRINT_(shell, "error: its types are too many for the shell\n");
  } else if (!parse_arguments(&call, it, text)) {
    LENS_PRINT_(shell, "error: expected ");
    print_usage(shell, it);
  } else if (call.status != LENS_OK_) {
    LENS_PRINT_(shell, "error: the arguments are too long\n");
  } else {
    const uint8_t *const end = call.out;
    lens_begin_call_(&call, operation, result, sizeof result);
    call.in = arguments;
    call.in_end = end;
    lens_run_(&call, it->member);
    print_outcome(shell, &call, it->types);
  }
}

static void execute(lens_shell *shell, const char *name) {
  lens_skip_gaps_(&name);
  if (!*name) return;
  const char *rest = name;
  while (*rest && *rest != ' ' && *rest != '?' && *rest != '=') rest++;
  const size_t length = (size_t)(rest - name);
  lens_skip_gaps_(&rest);

  command it;
  const lens_member_ *member = lens_member_at_(0);
  while (member && !has_name(member, name, length)) member = member->next;
  if (member) {
    load(&it, member);
    if (name[length] != '?') {
      run(shell, &it, rest);
      return;
    }
    const char *const doc = print_usage(shell, &it);
    if (!LENS_FLASH_BYTE_(doc)) return;
    lens_print_flash_(shell, doc);
    lens_print_(shell, '\n');
  } else if (length == 0 || (length == 4 && __builtin_memcmp(name, "help", 4) == 0)) {
    for (member = lens_member_at_(0); member; member = member->next) {
      load(&it, member);
      print_usage(shell, &it);
    }
  } else {
    LENS_PRINT_(shell, "error: no such name; try help\n");
  }
}

static void prompt(lens_shell *shell) {
  shell->length = 0;
  LENS_PRINT_(shell, "> ");
}

static void end_line(lens_shell *shell) {
  lens_print_(shell, '\n');
  if (shell->length > LENS_SHELL_LINE) {
    LENS_PRINT_(shell, "error: the line is too long\n");
  } else {
    shell->line[shell->length] = '\0';
    execute(shell, shell->line);
  }
  prompt(shell);
}

static void erase(lens_shell *shell) {
  /* A count that stopped at its limit can never be trusted again. */
  if (shell->length == 0 || shell->length == UINT16_MAX) return;
  do shell->length--;
  while (shell->length > 0 && shell->length < LENS_SHELL_LINE &&
         (shell->line[shell->length] & 0xc0) == 0x80 /* inside a UTF-8 character */);
  LENS_PRINT_(shell, "\b \b");
}

static void take(lens_shell *shell, uint8_t byte) {
  const uint8_t previous = shell->previous;
  const uint8_t escape = shell->escape;
  shell->previous = byte;
  shell->escape = NO_ESCAPE;
  if (byte == '\t') byte = ' ';
  if (byte == ESCAPE) {
    shell->escape = AFTER_ESCAPE;
  } else if (escape == AFTER_ESCAPE && (byte == '[' || byte == 'O')) {
    shell->escape = IN_SEQUENCE;
  } else if (escape == IN_SEQUENCE && byte >= ' ') {
    if (byte < '@') shell->escape = IN_SEQUENCE;
  } else if (byte == '\r' || (byte == '\n' && previous != '\r')) {
    end_line(shell);
  } else if (byte == '\b' || byte == DELETE) {
    erase(shell);
  } else if (byte == CONTROL_C) {
    LENS_PRINT_(shell, "^C\n");
    prompt(shell);
  } else if (byte >= ' ') {
    if (shell->length < LENS_SHELL_LINE) shell->line[shell->length] = (char)byte;
    if (shell->length < UINT16_MAX) shell->length++;
    lens_print_(shell, (char)byte);
  }
}

void lens_shell_attach(lens_shell *shell, lens_read_fn read, lens_write_fn write, void *context) {
  __builtin_memset(shell, 0, sizeof *shell);
  shell->read = read;
  shell->write = write;
  shell->context = context;
  prompt(shell);
}

void lens_shell_poll(lens_shell *shell) {
  /* A handler may get here again, through yield() or a loop of its own. */
  if (shell->polling) return;
  shell->polling = true;
  int byte;
  for (uint8_t reads = MAX_READS; reads && (byte = shell->read(shell->context)) >= 0; reads--) {
    take(shell, (uint8_t)byte);
  }
  shell->polling = false;
}
