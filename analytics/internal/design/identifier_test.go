package design

import (
	"strings"
	"testing"

	"github.com/foldwise/foldwise/analytics/table"
)

func TestIdentifiersByNameAndByLength(t *testing.T) {
	check := func(names string, want bool, value func(i int) int) {
		t.Helper()
		values := make([]float64, 200)
		for i := range values {
			values[i] = float64(value(i))
		}
		for name := range strings.SplitSeq(names, ", ") {
			if got := identifies(table.NewNumbers(name, values), false) != ""; got != want {
				t.Errorf("%s from %v: an identifier is %t", name, values[0], got)
			}
		}
	}
	scattered := func(from, step int) func(int) int { return func(i int) int { return from + i*7919%100_003*step } }
	check("Kundennummer, Kunden-Nr., lfd. Nr., N° de dossier, Numéro client, Identifiant du patient, Código do cliente, Nº de pedido, "+
		"codice_paziente, Klantnummer, Номер клиента, 客户编号, 顧客番号", true, scattered(1, 1))
	check("Einkommen, Anzahl Kunden, Número de ventas, Nombre de clients, Kontostand, Importe de la factura, hybrid", false, scattered(1, 1))
	check("Tag, Jour, Día, Età, Woche", false, func(i int) int { return i + 1 })

	check("NHS no, barcode", true, scattered(4_000_000_000, 5000))
	check("NHS no", true, scattered(1_000_000, 50))
	check("sold_for", false, scattered(1_000_000, 50))
	check("turnover", false, scattered(100_000_000, 50_000))
	check("created", false, scattered(1_700_000_000, 300))
	check("odometer", false, func(i int) int { return 400_000_000 + 977*i })
}

func TestNamesOfPeople(t *testing.T) {
	for name, want := range map[string]bool{
		"Patientennummer": true, "ID paciente": true, "código do cliente": true, "Subject no": true,
		"Rechnungsnummer": false, "Alter des Patienten": false, "patient age": false, "no": false,
	} {
		if NamesPerson(name) != want {
			t.Errorf("%s: want %t", name, want)
		}
	}
}
