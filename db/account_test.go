package db

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/foldwise/foldwise/analytics/fault"
)

func TestPasswordsAreArgon2id(t *testing.T) {
	s := open(t)
	// From the reference implementation's tests (phc-winner-argon2, src/test.c).
	const published = "$argon2id$v=19$m=256,t=2,p=1$c29tZXNhbHQ$nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4"
	if !s.matches(published, "password") || s.matches(published, "Password") || s.matches("", "") {
		t.Error("a hash does not match its password alone")
	}
	hashed := must(s.HashPassword("caf\u00e9 au lait"))
	if !strings.HasPrefix(hashed.hash, "$argon2id$v=19$m=19456,t=2,p=1$") || !s.matches(hashed.hash, "cafe\u0301 au lait") {
		t.Errorf("%s does not match the same text from another keyboard", hashed.hash)
	}
	_, err := s.HashPassword("short")
	wantFault(t, err, fault.Invalid, "from 8")
}

func TestFirstAdminTakesOverAndCannotLeave(t *testing.T) {
	s, ctx := open(t), t.Context()
	before := must(tryDataset(t, s, "x\n1\n2\n"))
	run := addRun(t, s, before, "run")
	must(s.AddUser(ctx, Account{Name: "member", Role: Member}))
	first := must(s.AddUser(ctx, Account{Name: "first", Role: Admin}))
	wantFault(t, s.RemoveUser(ctx, first.ID), fault.Conflict, "only admin")
	wantFault(t, s.SetRole(ctx, first.ID, Viewer), fault.Conflict, "only admin")
	_, err := s.AddUser(ctx, Account{Name: " FIRST ", Role: Viewer})
	wantFault(t, err, fault.Conflict, "that name")

	must(s.AddUser(ctx, Account{Name: "second", Role: Admin}))
	late := must(tryDataset(t, s, "x\n3\n4\n"))
	check(t, s.RemoveUser(ctx, first.ID))
	for _, owner := range []string{must(s.Dataset(ctx, before.ID)).Owner, must(s.Run(ctx, run.ID)).Owner, late.Owner} {
		if owner != "first" {
			t.Errorf("the owner is %q, want the first admin", owner)
		}
	}
}

func TestInvitationWorksOnceUnderARace(t *testing.T) {
	s, ctx := open(t), t.Context()
	secret := must(s.AddInvitation(ctx, &Invitation{Purpose: Join, Role: Viewer}))
	var joined atomic.Int32
	var racing sync.WaitGroup
	for _, name := range []string{"a", "b", "c", "d"} {
		racing.Go(func() {
			if user, err := s.AcceptInvitation(ctx, secret, Account{Name: name, Role: Admin}); err == nil && user.Role == Viewer {
				joined.Add(1)
			}
		})
	}
	racing.Wait()
	if users := must(s.Users(ctx)); joined.Load() != 1 || len(users) != 1 {
		t.Errorf("%d joined as viewers, and the users are %v", joined.Load(), users)
	}
}

func TestLinksEndWithTheirIssuerOrTheirTime(t *testing.T) {
	s, ctx := open(t), t.Context()
	setup := must(s.AddInvitation(ctx, &Invitation{Purpose: Setup, Role: Admin}))
	staying, leaving := must(s.AddUser(ctx, Account{Name: "a", Role: Admin})), must(s.AddUser(ctx, Account{Name: "b", Role: Admin}))
	demoted := must(s.AddInvitation(ctx, &Invitation{Purpose: Join, Role: Admin, IssuerID: leaving.ID}))
	check(t, s.SetRole(ctx, leaving.ID, Member))
	old := must(s.AddInvitation(ctx, &Invitation{Purpose: Join, Role: Member, IssuerID: staying.ID}))
	signIn := must(s.AddSignIn(ctx, staying.ID))
	check(t, s.exec(ctx, `UPDATE invitations SET expires_at = 1 WHERE hash = ?`, digest(old)))
	check(t, s.exec(ctx, `UPDATE sign_ins SET expires_at = 1`))
	for _, secret := range []string{setup, demoted, old} {
		_, err := s.Invitation(ctx, secret)
		wantFault(t, err, fault.NotFound, "expired")
	}
	if must(s.UserOfSignIn(ctx, signIn)).SignedIn() {
		t.Error("an expired sign-in works")
	}
	share := must(s.AddShare(ctx, Share{ExpiresAt: time.Now().Add(-time.Second)}))
	_, err := s.ShareByToken(ctx, share.Token)
	wantFault(t, err, fault.NotFound, "expired")
}

func TestSecretsAreNotStored(t *testing.T) {
	s, ctx := open(t), t.Context()
	user := must(s.AddUser(ctx, Account{Name: "findable", Role: Admin, Password: must(s.HashPassword("a long password"))}))
	_, token, err := s.AddToken(ctx, user.ID, "script", "")
	check(t, err)
	secrets := []string{"a long password", token, must(s.AddSignIn(ctx, user.ID)), must(s.AddInvitation(ctx, &Invitation{Purpose: Join}))}
	check(t, s.Close())
	stored := must(os.ReadFile(filepath.Join(s.Dir(), databaseName)))
	if !bytes.Contains(stored, []byte("findable")) {
		t.Fatal("the file does not hold the user")
	}
	for _, secret := range secrets {
		if bytes.Contains(stored, []byte(secret)) {
			t.Errorf("the database holds %q", secret)
		}
	}
}
