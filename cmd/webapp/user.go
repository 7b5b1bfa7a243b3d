package main

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"

	"golang.org/x/term"

	"github.com/foldwise/foldwise/db"
)

func userCommand() command {
	return command{
		name:     "user",
		operands: "add NAME --role ROLE | token NAME | password NAME | role NAME --role ROLE | remove NAME | list",
		summary:  "Manage accounts. A password comes on standard input",
		examples: []string{"webapp user add analyst --role member", "webapp user token analyst > token.txt", "webapp user password analyst < new-password.txt"},
		define: func(flags *flag.FlagSet) action {
			u := &userAction{}
			dataDirFlag(flags, &u.dir)
			roleFlag(flags, "role", "the `ROLE`: admin, member or viewer", &u.role)
			return func(ctx context.Context, c console, operands []string) error {
				if err := settleUsedDataDir(flags, &u.dir); err != nil {
					return err
				}
				u.console = c
				return u.run(ctx, operands)
			}
		},
	}
}

func roleFlag(flags *flag.FlagSet, name, usage string, role *db.Role) {
	flags.Func(name, usage, func(text string) (err error) {
		if *role, err = db.ParseRole(text); err != nil {
			return errors.New("choose admin, member or viewer")
		}
		return nil
	})
}

type userAction struct {
	console
	dir   string
	name  string
	role  db.Role
	store *db.Store
}

func (u *userAction) run(ctx context.Context, operands []string) (err error) {
	if len(operands) == 0 {
		return usagef("Say what to do: add, token, password, role, remove or list.")
	}
	verb, wanted := operands[0], []string{"NAME"}
	act, known := map[string]func(context.Context) error{
		"add": u.add, "list": u.list,
		"token": u.toUser(u.token), "password": u.toUser(u.password), "role": u.toUser(u.setRole), "remove": u.toUser(u.remove),
	}[verb]
	switch {
	case !known:
		return usagef("%q is not one of add, token, password, role, remove and list.", verb)
	case (verb == "add" || verb == "role") && u.role == "":
		return usagef("--role is missing. Choose admin, member or viewer.")
	case verb == "list":
		wanted = nil
	}
	if err := wantOperands(operands[1:], wanted...); err != nil {
		return err
	}
	u.name = operands[len(operands)-1]
	// The first account may be made before the first start. Nothing else has a use for a new directory.
	isNew := !db.HoldsData(u.dir)
	if u.store, err = db.Open(ctx, u.dir, db.Options{MustExist: verb != "add"}); err != nil {
		return err
	}
	if isNew {
		fmt.Fprintf(u.err, "%s is a new data directory. If a server keeps its data elsewhere, name that with --data-dir.\n", u.store.Dir())
	}
	defer u.store.Close()
	return act(ctx)
}

func (u *userAction) toUser(act func(context.Context, *db.User) error) func(context.Context) error {
	return func(ctx context.Context) error {
		user, err := u.store.UserNamed(ctx, u.name)
		if err != nil {
			return err
		}
		return act(ctx, user)
	}
}

func (u *userAction) add(ctx context.Context) error {
	password, err := u.readPassword()
	if err != nil {
		return err
	}
	user, err := u.store.AddUser(ctx, db.Account{Name: u.name, Role: u.role, Password: password})
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(u.out, "Added %s as %s in %s\n", user.Name, user.Role, u.store.Dir())
	return err
}

func (u *userAction) token(ctx context.Context, user *db.User) error {
	_, secret, err := u.store.AddToken(ctx, user.ID, "Made on the command line", "")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(u.out, secret)
	return err
}

func (u *userAction) password(ctx context.Context, user *db.User) error {
	password, err := u.readPassword()
	if err != nil {
		return err
	}
	return u.store.SetPassword(ctx, user.ID, password)
}

func (u *userAction) setRole(ctx context.Context, user *db.User) error {
	return u.store.SetRole(ctx, user.ID, u.role)
}

func (u *userAction) remove(ctx context.Context, user *db.User) error {
	return u.store.RemoveUser(ctx, user.ID)
}

func (u *userAction) list(ctx context.Context) error {
	users, err := u.store.Users(ctx)
	if err != nil {
		return err
	}
	columns := tabwriter.NewWriter(u.out, 0, 0, 2, ' ', 0)
	for _, user := range users {
		fmt.Fprintf(columns, "%s\t%s\n", user.Name, user.Role)
	}
	return columns.Flush()
}

// readPassword reads one line, without showing it on a terminal.
func (u *userAction) readPassword() (db.Password, error) {
	if file, ok := u.in.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		fmt.Fprint(u.err, "Password: ")
		typed, err := term.ReadPassword(int(file.Fd()))
		fmt.Fprintln(u.err)
		if err != nil {
			return db.Password{}, err
		}
		return u.store.HashPassword(string(typed))
	}
	line, err := bufio.NewReader(io.LimitReader(u.in, 1<<16)).ReadString('\n')
	if err != nil && !errors.Is(err, io.EOF) {
		return db.Password{}, err
	}
	return u.store.HashPassword(strings.TrimRight(line, "\r\n"))
}
