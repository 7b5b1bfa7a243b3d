package design

import (
	"slices"
	"strings"
	"unicode"
)

// Values alone cannot tell a row number from a day or a dose that rises by one, so names count too.
// The words are in English, German, French, Spanish, Portuguese, Italian, Dutch and, for the
// commonest, some other languages, in lower case and without the accents of [plainLetters].
var (
	keyWords = strings.Fields("id uid uuid guid key pk serial rowid rownum rowname rownames rownumber unnamed ssn " +
		"identifier kennung identifiant identificador identificativo matricule matricola dni cpf bsn идентификатор")
	counterWords = strings.Fields("row index idx no nr num number code ref record obs observation " +
		"identifiant identificador nummer zeile lfd laufende ligne numero codigo cod nro fila linha codice riga rij volgnummer nº номер код")
	personWords = strings.Fields("customer client user member patient subject participant respondent student employee person " +
		"kunde kunden patienten mitglied mitglieds teilnehmer proband probanden mitarbeiter personal personen benutzer " +
		"utilisateur eleve etudiant sujet employe cliente usuario paciente participante sujeto alumno aluno empleado " +
		"paziente utente soggetto studente klant klanten deelnemer leerling medewerker gebruiker kund клиента пациента")
	entityWords = append(strings.Fields("account order invoice ticket transaction policy case item product sample phone "+
		"konto auftrag auftrags bestell rechnung rechnungs vertrags fall artikel proben telefon matrikel "+
		"compte commande facture dossier contrat produit telephone cuenta pedido factura producto telefono conta fatura produto telefone "+
		"conto ordine fattura prodotto rekening factuur telefoon заказа"), personWords...)
	measureWords = strings.Fields("x t n year yr quarter month week day date time hour minute second period step age tenure " +
		"dose rank size count length depth height weight distance temperature speed level score price position trial round cycle epoch " +
		"jahr monat woche tag zeit stunde alter dosis rang anzahl gewicht preis annee mois semaine jour temps heure poids prix " +
		"ano mes semana dia tiempo tempo hora edad idade peso precio preco anno mese settimana giorno ora eta prezzo " +
		"jaar maand dag tijd uur leeftijd prijs год месяц день возраст")
	// joiningWords are left out of a name such as "código do cliente".
	joiningWords = strings.Fields("de du del do da di d")
	// keyEndings close the name of a key in scripts that have no spaces.
	keyEndings = strings.Fields("编号 編號 序号 番号 번호")

	plainLetters = strings.NewReplacer("á", "a", "à", "a", "ã", "a", "é", "e", "è", "e", "ê", "e", "ë", "e", "í", "i", "ó", "o", "ú", "u", "ñ", "n", "ç", "c")
)

func namesKey(words []string) bool {
	if len(words) == 0 {
		return true // "#", or no name at all
	}
	last := words[len(words)-1]
	if slices.Contains(keyWords, last) || words[0] == "id" ||
		slices.ContainsFunc(keyEndings, func(ending string) bool { return strings.HasSuffix(last, ending) }) {
		return true
	}
	return !slices.ContainsFunc(words, func(word string) bool { return !isCounter(word) && !slices.Contains(entityWords, stem(word)) })
}

// NamesPerson reports whether a column's name says that it tells people apart, as patient,
// "Subject no", userid and "código do paciente" do.
func NamesPerson(name string) bool {
	words := splitWords(name)
	named := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return isCounter(word) || slices.Contains(keyWords, word) })
	return len(named) > 0 && slices.Contains(personWords, stem(named[0])) && namesKey(words)
}

// stem takes the key's word off a compound such as userid or Kundennummer.
func stem(word string) string {
	for _, ending := range []string{"id", "nummer", "nr"} {
		if rest, found := strings.CutSuffix(word, ending); found {
			return rest
		}
	}
	return word
}

func isCounter(word string) bool { return slices.Contains(counterWords, word) }

func isMeasure(word string) bool {
	return slices.Contains(measureWords, word) || slices.Contains(measureWords, strings.TrimSuffix(word, "s"))
}

// splitWords gives the words of customer_id, "Customer ID" or customerId, in lower case.
func splitWords(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	plain := strings.ReplaceAll(plainLetters.Replace(spaced.String()), "n°", "no ")
	words := strings.FieldsFunc(plain, func(r rune) bool { return !unicode.IsLetter(r) })
	if len(words) > 2 {
		words = append(words[:1], slices.DeleteFunc(words[1:], func(word string) bool { return slices.Contains(joiningWords, word) })...)
	}
	if len(words) == 0 && strings.ContainsFunc(name, unicode.IsDigit) {
		return []string{name} // a year or a wavelength
	}
	return words
}
