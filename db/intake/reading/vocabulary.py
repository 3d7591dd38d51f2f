"""What exports call their columns, in English, German, French, Spanish and a few others.

Patterns match a whole header, reduced by `squeeze` to small letters and digits. Each meaning
lists them with a score: the highest wins where several columns could be meant.
"""

CUSTOMER = (
    "(?:(?:sellto|soldto|end)?customers?|cust|cliente?s?|kunden?|kd|debitor(?:en)?|debtor"
    "|soldto(?:party|pt)?|auftraggeber|household|reseller|customer(?:job|project)|klant|donneurordre"
    "|debiteur|verk(?:auf)?andeb(?:itor)?|cst)"
)
ACCOUNT = (
    "(?:billto(?:customer|party)?|(?:associated|billing)?company|firma|firmen|unternehmen|societe"
    "|entreprise|empresa|compania|(?:invoice|business)?partner|geschaftspartner|bp|card|tiers|comptetiers"
    "|partenaire|herkunfts|billcustomer|orderaccount|rechnungsadresse|practice|institution"
    "|buyer|kaufer|acheteur|comprador|dealer|handler|retailer|distributor|organi[sz]ation|party"
    "|invoiceaccount|payer|rechnungsempfanger|shopper|purchaser|customervendor|regulierer)"
)
LEDGER = "(?:accounts?|acct?|ac|konto|compte|cuenta)"
PERSON = "(?:user|member|consumer|guest|patient|usuario|(?:loyalty|lylty)(?:card)?)"
PLACE = "(?:store|shop|outlet|shipto(?:party)?)"
PRODUCT = (
    "(?:product[s2]?|prod|prd|produits?|productos?|produkte?|produto|prodotto|artikel|articles?"
    "|art|articolo|productvariant"
    "|articulos?|material|materiel|stock(?:item)?|inventoryitem|part|productservice|ware)"
)
ORDER = (
    "(?:(?:sales)?orders?|(?:sales)?invoice|inv|rechnungs?|re|auftrags?|bestell(?:ung)?|belegs?"
    "|commande|facture|pedido|factura|(?:sales|billing)?doc(?:ument)?|verkaufsbeleg|faktura"
    "|transaction|trans|txn|trx|rg|factuur|fattura|sop|basket|receipt|ticket|bill|piece|albaran|documento|voucher)"
)
DEAL = "(?:opportunity|deal|sales?|vente|venta|verkaufs?)"
ID = (
    "(?:id|no|nr|n|num|number|nummer|numero|nbr|code|cd|cod|codigo|key|ref|reference|referencia"
    "|identifier|identifiant|clave|account|accountno|accountnumber|konto|compte|uniqueid"
    "|nmbr|numbe|codice|index)"
)
NAME = "(?:(?:full|display)?name1?|nom|nombre|title|titel|naam)"
TEXT = (
    "(?:description|desc|descripcion|bezeichnung|beschreibung|designation|libelle|(?:kurz)?text"
    "|descr|design|descrizione|descricao|omschrijving)"
)
DATE = "(?:date|datum|fecha|data|dt|datetime|timestamp|time|datekey|dateid|day|tag)"
LINE = (
    "(?:(?:order|invoice|sales)?(?:lines?(?:items?)?|items?)|(?:auftrags|rechnungs)?(?:position(?:s|en)?"
    "|zeilen?)|pos|row|lignes?(?:commande|facture)?|lineas?(?:pedido|factura)?)"
)
AMOUNT = (
    "(?:amount|amt|amnt|value|val|totale?|sum|betrag|wert|summe|montant|valeur|importe|imp|monto"
    "|valor|importo|bedrag)"
)
SALES = (
    "(?:revenues?|sales?|turnover|umsatz(?:erlose?)?|erlose?|ventes?|ca|chiffreaffaires?|ventas?"
    "|ingresos?|facturacion|spend|spent|purchase|invoiced|billed|verkaufs?|vendas?|omzet)"
)
PRICE = "(?:price|preis|prix|precio|prezzo|tarif|prce|preco|prijs)"
TAX = "(?:tax(?:es)?|vat|gst|mwst|ust|tva|iva|impuestos?|steuer|btw)"
NET = (
    "(?:net|nett|netto|neto|netas?|nets|ht|horstaxes?|untaxed|afterdiscount|taxable"
    f"|{TAX}excl"
    f"|(?:ex|exc|excl|excluding|exkl|ohne|sin|before|without|pre){TAX}){{1,2}}"
)
GROSS = f"(?:gross|brutto|bruto|brut|ttc|(?:inc|incl|including|inkl|mit|con|with){TAX}|{TAX}incl)"
EXTENDED = "(?:ext|extended|extension|xtnd|extd)"
MONEY = (
    f"{LINE}?(?:(?:total|tot|gesamt)?{SALES}{AMOUNT}?|{AMOUNT}(?:{SALES}|{LINE}|sold)?|total{AMOUNT}"
    f"|(?:montant|importe|monto|valor)total|gesamt(?:betrag|wert|summe)?"
    f"|(?:total|gesamt|{EXTENDED}){PRICE}|{PRICE}total|{EXTENDED}{AMOUNT}|(?:price)?subtotal"
    f"|soustotal|zwischensumme|{SALES}totale?s?)"
)
UNIT_PRICE = (
    f"{LINE}?(?:product|artikel)?(?:(?:unit|einzel|stuck|selling|sales?|verkaufs|vk|e)*{PRICE}"
    "(?:vente|venta)?"
    "(?:each|(?:per|pro|por|par)?(?:unit|unite|unidad|stuck|einheit|item)|unitaire|unitario)?"
    "|unitamount|pu|punit(?:ario)?|vk|ep|pvp?|soldfor)"
)
QUANTITY = (
    "(?:quantity|quantities|qty|menge|anzahl|quantites?|qte|cantidad|cant|units|unidades|uds"
    "|stuckzahl|quantita|quantidade|qtde?|aantal)"
)
COST = "(?:costs?|kosten|couts?|costes?|costos?)"
DISCOUNT = (
    "(?:discounts?|disc|rabatt|rab|nachlass|remise|descuento|dto|reduction|desconto|sconto|korting)"
)
PERCENT = "(?:pct|percent(?:age)?|rate|prozent|satz|taux|porcentaje)"
GROUP = (
    "(?:categor(?:y|ie|ia|ies)|kategorie|family|familie|famille|familia|group|gruppe|groupe|grupo"
    "|cat|class|klasse|department|rayon|gamme|series|serie)"
)


def _keyed(thing: str) -> str:
    return f"{thing}{ID}|{ID}{thing}"


def _named(thing: str) -> str:
    return f"{thing}{NAME}|{NAME}{thing}"


def _with(quality: str, thing: str) -> str:
    return f"(?:total|{LINE})?{quality}{thing}|{thing}{quality}(?:{AMOUNT})?"


MEANINGS: dict[str, dict[str, int]] = {
    "customer": {
        f"{CUSTOMER}uniqueid": 101,  # beside it, the plain id is one per order
        f"(?:ventaa)?(?:{_keyed(CUSTOMER)})|kunnr|kunag|cardcode|ctnum": 100,
        CUSTOMER: 90,
        _keyed(ACCOUNT): 82,
        ACCOUNT: 78,
        f"{_keyed(LEDGER)}|sourceno|personenkonto": 70,
        LEDGER: 68,
        f"(?:{CUSTOMER}|billing|buyer|contact)?(?:email|mail|correo)(?:address|billing)?": 66,
        f"{_keyed(PERSON)}|{_keyed('contact')}": 64,
        "cid|nif|cif|sire[nt]|cnpj": 63,
        _keyed(PLACE): 60,
        f"{PERSON}|contact|kontakt|contacto|particulars": 45,
        PLACE: 44,
    },
    "customer_name": {
        f"{_named(CUSTOMER)}|intitule{CUSTOMER}|{CUSTOMER}descr(?:iption)?"
        "|raisonsociale|razonsocial|ragionesociale": 88,
        f"{_named(ACCOUNT)}|{_named(LEDGER)}|businessname|nombrefiscal|colastname": 77,
        "contactname": 72,
        f"{_named('billing')}|fullname(?:billing)?": 60,
        f"{_named(PERSON)}|{_named(PLACE)}|{NAME}|shippingname": 50,
    },
    "product": {
        f"{LINE}?(?:{_keyed(PRODUCT)}|(?:product|variant|productvariant)?sku{ID}?)"
        "|matnr|arref": 100,
        f"{_keyed('item')}|(?:product)?internalreference|referenceinterne": 95,
        f"(?!art$){LINE}?{PRODUCT}": 90,  # a German Art is a kind
        "items?|lineitem|service|leistung|servicio|prestation": 85,
        f"ean|upc|gtin|isbn|asin|barcode|{_keyed('(?:variant|service|model)')}|model|modell": 70,
        "no|nr|code|codigo|ref|reference|referencia": 40,
    },
    "product_name": {
        f"{LINE}?(?:english)?(?:{_named(PRODUCT)}|{_named('(?:item|sku|service)')})": 88,
        f"(?:{PRODUCT}|{LINE}|sku){TEXT}|{TEXT}{PRODUCT}|maktx|arktx|itempurchased": 80,
        f"(?:memo)?{TEXT}|dscription|concepto|details|{LINE}label": 60,
        f"{NAME}|memo|label|buchungstext": 42,
    },
    "order": {
        f"{_keyed(ORDER)}|vbeln|belnr|belegfeld1": 100,
        f"{ORDER}|{_keyed(DEAL)}": 80,
        f"num|number|nummer|numero|{_named(DEAL)}": 60,
        "no|nr|ref|reference|referenz": 41,
    },
    "date": {
        f"(?!receipt)(?:{ORDER}|{DEAL}|billing|posting|buchungs|purchase|kauf|facturation|achat|compra|emision"
        f"|issue){DATE}|{DATE}(?:{ORDER}|{DEAL}|facturation|achat|compra|emision|purchase|sold)"
        f"|orderpurchase{DATE}|fkdat|audat|budat|bldat|ordered(?:at|on)|fecharegistro"
        "|datecomptabilisation": 100,
        f"receipt{DATE}": 96,  # of a till, or of the goods
        f"{DATE}|dateheure": 95,
        f"(?:close|closed|closing|won|abschluss){DATE}|{DATE}(?:cloture|cierre)": 90,
        f"created?(?:at|on|{DATE})?|{DATE}(?:created|creation)|erdat|erstelltam|angelegtam": 80,
        "period|periode|periodo|month|monat|mois|mes|yearmonth|week|quarter": 30,
    },
    "year": {
        "(?:order|invoice|sales|calendar)?(?:year|yr|jahr|annee|ano|anio)(?:id)?": 100,
        "(?:fiscal|financial)year|fy|geschaftsjahr|gjahr|exercice|ejercicio": 60,
    },
    "month": {
        "(?:order|invoice|sales|calendar)?(?:month|monat|mois|mes)(?:id|no|name)?": 100,
        "(?:fiscal|financial|posting|accounting|buchungs)?period[eo]?": 60,
    },
    "week": {"(?:year|iso|calendar|kalender)?(?:week|woche|semaine|semana|kw)(?:no|number)?": 100},
    "quarter": {"(?:fiscal|calendar)?(?:quarter|qtr|quartal|trimestre)(?:id)?": 100},
    "day": {"(?:order|invoice|sales)?(?:day|tag|jour|dia)(?:month)?": 100, "date": 50},
    # Revenue's scores are its kinds: net of tax, unspecified, and with tax or before discounts.
    "revenue": {
        f"{_with(NET, MONEY)}|{NET}|netwr|baseimponible|imponibile|{SALES}{NET}{AMOUNT}"
        "|importelineaneto": 100,
        f"{MONEY}|(?:close|deal|won|{ORDER}){AMOUNT}|{AMOUNT}{ORDER}|wrbtr|dmbtr|gpreis"
        f"|{SALES}(?:revenue|dollars)|{SALES}ohnesollhabenkz|ordersubtotal(?:amount)?|actuals?": 80,
        f"{_with(GROSS, MONEY)}|{GROSS}|grandtotal|{ORDER}total{AMOUNT}": 60,
    },
    "quantity": {
        f"(?:{LINE}|product(?:uom)?)?{QUANTITY}(?:invoiced|billed|sold|vendue?s?|vendidas?|facturee?|refund)?"
        f"|(?:invoiced|billed|billing|sales|sold|verkaufte|fakturierte){QUANTITY}|fkimg": 100,
        f"(?:order|ordered|bestell|auftrags|total|net|netitem){QUANTITY}|kwmeng|absatz"
        f"|{QUANTITY}(?:ordered|commandee?|pedida|purchased)|(?:net)?itemssold": 90,
        f"(?:shipped|delivered|liefer){QUANTITY}|{QUANTITY}shipped|pieces|pcs|stuck|stk|volume": 60,
    },
    "price": {
        f"{_with(NET, UNIT_PRICE)}|(?:discounted|actual|final){UNIT_PRICE}|netpr": 100,
        f"(?:unit)?(?:selling|sales?|sold)(?:unit)?{PRICE}|{PRICE}paid": 95,
        UNIT_PRICE: 90,
        f"(?:item)?rate|(?:avg|average){UNIT_PRICE}|{_with(GROSS, UNIT_PRICE)}": 70,
        f"(?:list|listen|retail|standard|regular|catalog){PRICE}|msrp|rrp|uvp": 40,
        "itemcost": 30,  # WooCommerce's word for the price paid
    },
    "price_base": {"preiseinheit|pe|pricingunit|kpein|priceper|priceunitquantity": 100},
    "discount_percent": {
        f"(?:{LINE}|unitprice)?(?:{DISCOUNT}(?:applied)?{PERCENT}|{PERCENT}{DISCOUNT})": 100
    },
    "discount_amount": {f"(?:{LINE}|cart)?(?:{DISCOUNT}{AMOUNT}|{AMOUNT}{DISCOUNT})": 100},
    "discount": {f"{LINE}{DISCOUNT}": 110, f"(?:unitprice)?{DISCOUNT}(?:applied)?": 100},
    "tax": {f"{LINE}?(?:total|sales|price)?{TAX}(?:{AMOUNT}|\\d+pct)?|{AMOUNT}{TAX}": 100},
    "cost": {
        f"(?:total|line|{EXTENDED}|gesamt)(?:product)?{COST}|{COST}{AMOUNT}(?:actual)?|cogs|wavwr"
        "|costgoods(?:sold)?|costsales|wareneinsatz|einstandsbetrag": 100,
        COST: 80,
    },
    "unit_cost": {
        f"(?:product)?(?:unit|standard|stuck|product|average){COST}|{COST}(?:price|perunit|unitaire"
        "|unitario)|(?:einkaufs|einstands|ek|purchase|buy)(?:preis|price)|ek|prix(?:achat|revient)"
        "|precio(?:coste|costo|compra)": 100
    },
    "profit": {"(?:gross|total|line)?profit|gewinn|rohertrag|deckungsbeitrag|benefic(?:e|io)": 100},
    "currency": {
        f"(?:{ORDER}|deal|presentment)?(?:currency|curr|ccy|wahrung|devise|moneda|divisa)(?:{ID}|isocode)?"
        "|waerk|waers|wkz(?:umsatz)?": 100
    },
    "industry": {
        f"(?:{CUSTOMER}|account|company)?(?:industry|industrie|industria|branche|sector|secteur"
        f"(?:activite)?|vertical|wirtschaftszweig|brsch){NAME}?": 100,
        "businesstype|activite|actividad|(?:industry|sic|naics|nace|naf)(?:code)?": 80,
        f"{CUSTOMER}(?:type|typ|group|gruppe|segment|category)|(?:type|tipo){CUSTOMER}"
        "|(?:market|mkt)segment": 50,
    },
    "turnover": {
        f"(?:annual|yearly|company|account|jahres|firmen){SALES}"
        f"|{SALES}(?:annuel|anual(?:es)?)": 100,
        "turnover": 60,
        SALES: 50,
    },
    "industry_growth": {
        f"(?:industry|sector|market|branchen|markt)?(?:growth|wachstums?){PERCENT}*"
        f"|{PERCENT}?(?:croissance|crecimiento)(?:secteur|sector)?{PERCENT}?": 100
    },
    "employees": {
        "(?:number|num|no|anzahl|nombre|numero)?(?:employees|mitarbeiter|beschaftigte|employes"
        "|salaries|empleados)(?:count|zahl|anzahl)?|employeecount|headcount|staff|effectifs?": 100
    },
    "region": {
        f"(?:{CUSTOMER}|sales|vertriebs|verkaufs)?(?:region|territory|gebiet|territoire|territorio"
        f"|zona|zone){NAME}?": 100,
        f"(?:{CUSTOMER}|billing|billto|sellto|po)?(?:country(?:region)?|land|pays|pais)"
        f"(?:{NAME}|code)?(?:billing)?|land1|officelocation": 80,
        f"(?:{CUSTOMER}|billing)?(?:state(?:province)?|province|provincia|bundesland|county|kanton"
        f"|departement){NAME}?": 70,
        "(?:ship|shipping|shipto)(?:country|state|region)|location|standort": 50,
    },
    "owner": {
        "(?:(?:account|company|customer)(?:owner|manager|executive)|(?:kunden)?betreuer"
        "|sales(?:rep(?:resentative)?|person|man|agent|employee|executive)|rep|vertreter|verkaufer"
        "|aussendienst"
        "|vertriebsmitarbeiter|commercial|vendeur|representante?|vendedor|comercial)"
        f"{NAME}?|namesales(?:rep|person)|accountmgr": 100,
        f"(?:opportunity|deal)?owner{NAME}?|agente?|responsable|seller|employee{NAME}?"
        "|mitarbeiter": 80,
        f"(?:owner|(?:sales)?(?:rep|person|agent)|employee|vertreter|verkaufer|accountmgr){ID}": 60,
    },
    "latitude": {"(?:billing|geo)?(?:latitude|lat|breitengrad|latitud)": 100},
    "longitude": {"(?:billing|geo)?(?:longitude|lon|lng|long|langengrad|longitud)": 100},
    "category": {
        f"(?:english)?(?:{PRODUCT}|item|waren)?(?:main|haupt|ober|sub|unter|sous)?{GROUP}"
        f"(?:{PRODUCT}|{NAME}|{TEXT})?(?:l|level)?\\d?|(?:{PRODUCT}|item)(?:line|linie|type|typ)"
        f"|(?:type|tipo|linea|ligne){PRODUCT}": 100,
        f"(?:{PRODUCT}|item|waren)?(?:sub|unter|sous)?{GROUP}{ID}|{ID}{GROUP}|matkl": 50,
    },
    "discontinued": {
        "(?:is)?(?:discontinued|inactive|obsolete|archived|blocked)|ausgelaufen|auslauf(?:artikel)?"
        "|gesperrt|inaktiv|descatalogado|suspendido|arrete|indisponible": 100,
        "(?:is)?(?:active|aktiv|actif|activo)": 50,
    },
    "status": {
        f"(?:{ORDER}|{DEAL}|financial|payment|fulfill?ment|pipeline)?(?:status|stage|statut|etat|etape"
        f"|estado|etapa|phase|outcome)(?:name|{ORDER}|{DEAL})?|(?:is)?(?:closed)?won": 100,
        "(?:is)?(?:cancell?ed|voided|storniert|storno|annule|anulad[ao])": 90,
        "state": 50,
    },
    "document_type": {
        f"(?:{ORDER}|billing|entry|move)?(?:type|typ|art|soort)|(?:type|tipo|soort){ORDER}?"
        "|fkart|vbtyp|vorgang": 100,
        "sollhaben(?:kennzeichen|kz)?|sh|shkz|shkzg|debitcredit": 90,
        "(?:is)?(?:credit(?:note|memo)|gutschrift)": 80,
    },
    "line_number": {f"(?!items?{ID}$){LINE}{ID}|posnr|pos|position": 100},
    "parent_line": {f"parent{LINE}{ID}": 100},
    "debit": {"debit|soll|debe": 100},
    "credit": {"credit|haben|haber": 100},
}  # fmt: skip

# A joined export puts its table's name before a header: order_item_quantity, product_net_revenue.
TABLE_NAME = r"^(?:order|invoice|sales?|deal|product|store|items?|lines?|details?|fact|dim) "
AFTER_TABLE_NAME = {"customer", "product", "order", "revenue", "quantity", "price", "discount"}

# A header that merely contains such a word is a last resort, unless it holds a decoy too.
HINTS = {
    "customer": "customer|client|kunde|debitor",
    "product": "product|produ[ik]t|artikel|article|articulo|sku",
    "date": "date|datum|fecha|time|zeit",
    "revenue": "revenue|sales|amount|total|value|umsatz|betrag|erlos|wert|montant|vente"
    "|importe|venta",
    "quantity": "quantit|qty|menge|cantidad",
    "price": "price|preis|prix|precio",
    "discount": "discount|rebate|rabatt|remise|descuento",
}
NOT_MONEY = (
    "tax|vat|gst|mwst|steuer|tva|iva|impuesto|cost|kosten|cout|cogs|einkauf|achat|compra|profit"
    "|marg|gewinn|disc|rabatt|remise|descuento|freight|ship|versand|fracht|envio|fee|commission"
    "|provision|balance|saldo|solde|due|paid|payment|open|offen|outstanding|refund|return|weight"
    "|gewicht|poids|peso|pct|budget|target|forecast|expected|plan|quota|annual|ytd|lastyear|prior"
    "|vorjahr|cumul|kumul|running|average|avg|limit|lifetime|compare|original|old|suggested"
    "|coupon|voucher|deliver|porto|postage|handling|(?:sales|revenue|amount|umsatz)(?:py|ly|vj)$"
)
NOT_A_KEY = (
    "type|typ|tipo|group|grupp|categ|kateg|class|segment|rating|review|since|status|city|country"
    "|state|region|address|zip|post|phone|mail|gender|age$|count|po$|order|note|comment|line$"
    "|brand|colou?r|size|weight|url|image|first|last|contact|price|cost|qty|quantit|date|amount"
)
DECOYS = {
    "customer": NOT_A_KEY,
    "product": NOT_A_KEY,
    "date": "ship|deliver|liefer|livr|entrega|envio|due|fallig|echeance|vencim|requir|request|paid"
    "|pay|zahl|modif|updat|ander|cancel|expir|engage|print|export|valid|return",
    "revenue": f"{NOT_MONEY}|qty|quantit|units|menge|count|items|(?:id|key|no|nr|number|code|rep)$"
    "|order$|org|document|person|channel|territory|date|year|month|unit|rank",
    "quantity": "stock|hand|lager|bestand|return|min|max|perunit|unit$|open|back|cancel|remain",
    "price": NOT_MONEY,
    "discount": "code|id$|group|gruppe|type|band|days|date|price|preis|prix|precio",
}
# An id of any other thing (a track, a film, a course) may be that of the product.
NEVER_A_PRODUCT = (
    "line|row|detail|entry|record|index|store|shop|branch|staff|employee|seller|vendor|supplier|rep"
    "|agent|promo|coupon|campaign|payment|ship|channel|session|territory|location|warehouse|tax"
    "|currency|time|manager|team|sale|trans|invoice|geo"
)
NEVER_A_SALE_DATE = (
    "birth|dob|geburt|naissance|nacimiento|signup|regist|join|since|first|last|found"
)

FIRST_NAME = f"{CUSTOMER}?(?:firstname|givenname|vorname|prenom)"
LAST_NAME = f"{CUSTOMER}?(?:lastname|surname|nachname|nom)"

TOTAL_WORDS = (
    r"(?:grand |sub-? ?|sous-|gran )?total(?:s|es|e)?(?: g[eé]n[eé]ral)?|totaux|sum|suma"
    r"|(?:gesamt|zwischen|end)?(?:summe|ergebnis)|gesamt|insgesamt|[uü]bertrag|(?:overall )?result"
    r"|(?:balance )?(?:carried|brought) (?:forward|over)|[aà] reporter|suma y sigue"
)
