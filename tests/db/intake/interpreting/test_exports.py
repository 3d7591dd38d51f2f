"""Made-up sales in the layouts of common accounting, shop, ERP and CRM exports."""

# ruff: noqa: E501

import pytest

A, B = "2024-03-05", "2024-03-18"


def three(first="Acme", second="Birch", bolt="Bolt", nut="Nut"):
    return [(first, bolt, A, 1200.0), (first, nut, A, 30.5), (second, bolt, B, 240.0)]


EXPORTS = {
    "QuickBooks Online, by customer": (
        """\
        Example Co,,,,,,,,,
        Sales by Customer Detail,,,,,,,,,
        "January 1 - March 31, 2024",,,,,,,,,
        ,,,,,,,,,
        ,Date,Transaction Type,Num,Product/Service,Memo/Description,Qty,Sales Price,Amount,Balance
        Acme,,,,,,,,,
        ,03/05/2024,Invoice,1001,Bolt,Big bolts,10.00,120.00,"1,200.00","1,200.00"
        ,03/05/2024,Invoice,1001,Nut,,1.00,30.50,30.50,"1,230.50"
        Total for Acme,,,,,,,,"$1,230.50",
        Birch,,,,,,,,,
        ,03/18/2024,Sales Receipt,1002,Bolt,,2.00,120.00,240.00,240.00
        Total for Birch,,,,,,,,$240.00,
        TOTAL,,,,,,,,"$1,470.50",

        "Monday, Apr 01, 2024 09:15:00 AM GMT-7 - Accrual Basis",,,,,,,,,
        """,
        three(),
    ),
    "QuickBooks Online, by product": (
        """\
        Sales by Product/Service Detail
        ,Date,Transaction Type,Num,Customer,Memo/Description,Qty,Sales Price,Amount,Balance
        Hardware,,,,,,,,,
           Bolt,,,,,,,,,
        ,03/05/2024,Invoice,1001,Acme,Big bolts,10,120,1200,1200
        ,03/18/2024,Invoice,1002,Birch,Big bolts,2,120,240,1440
           Total for Bolt,,,,,,12,,1440,
           Nut,,,,,,,,,
        ,03/05/2024,Invoice,1001,Acme,Nuts,1,30.5,30.5,30.5
           Total for Nut,,,,,,1,,30.5,
        Total for Hardware,,,,,,13,,1470.5,
        """,
        three(),
    ),
    "QuickBooks Desktop": (
        """\
        ,Type,Date,Num,Memo,Name,Item,Account,Qty,Sales Price,Amount,Balance
        Acme,,,,,,,,,,,
        ,Invoice,03/05/2024,1001,Big,Acme,Bolt,40100 Sales,10,120.00,1200.00,1200.00
        ,Invoice,03/05/2024,1001,Small,Acme,Nut,40100 Sales,1,30.50,30.50,1230.50
        Total Acme,,,,,,,,11,,1230.50,1230.50
        Birch,,,,,,,,,,,
        ,Invoice,03/18/2024,1002,Big,Birch,Bolt,40100 Sales,2,120.00,240.00,240.00
        Total Birch,,,,,,,,2,,240.00,240.00
        """,
        three(),
    ),
    "Xero": (
        """\
        *ContactName,EmailAddress,POCountry,*InvoiceNumber,Reference,*InvoiceDate,*DueDate,Total,TaxTotal,InvoiceAmountPaid,InvoiceAmountDue,InventoryItemCode,*Description,*Quantity,*UnitAmount,Discount,LineAmount,*AccountCode,*TaxType,TaxAmount,Currency,Type,Status
        Acme,,UK,INV-1,,05/03/2024,04/04/2024,1476.60,246.10,1476.60,0,Bolt,Big bolts,10,150,20,1200,200,20% (VAT on Income),240,GBP,Sales invoice,Paid
        Acme,,UK,INV-1,,05/03/2024,04/04/2024,1476.60,246.10,1476.60,0,,Nut,1,30.5,,30.5,200,20% (VAT on Income),6.1,GBP,Sales invoice,Paid
        Birch,,UK,INV-2,,18/03/2024,17/04/2024,288,48,0,288,Bolt,Big bolts,2,120,,240,200,20% (VAT on Income),48,GBP,Sales invoice,Awaiting Payment
        """,
        three(),
    ),
    "Sage 50": (
        """\
        Type,Account Reference,Nominal A/C Ref,Date,Invoice No,Stock Code,Details,Quantity,Net Amount,Tax Code,Tax Amount,Gross Amount
        SI,ACM001,4000,05/03/2024,1,Bolt,Big bolts,10,1200.00,T1,240.00,1440.00
        SI,ACM001,4000,05/03/2024,1,Nut,Nuts,1,30.50,T1,6.10,36.60
        SC,BIR001,4000,18/03/2024,2,Bolt,Big bolts,2,240.00,T1,48.00,288.00
        """,
        [*three("ACM001")[:2], ("BIR001", "Bolt", B, -240.0)],
    ),
    "Shopify orders": (
        """\
        Name,Email,Financial Status,Paid at,Fulfillment Status,Currency,Subtotal,Shipping,Taxes,Total,Discount Code,Discount Amount,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem compare at price,Lineitem sku,Billing Name,Billing Company,Billing Country,Cancelled at,Refunded Amount,Vendor,Id,Lineitem discount
        #1001,a@example.com,paid,2024-03-06 10:00:00 -0500,fulfilled,USD,1230.50,10,100,1340.50,,0,2024-03-05 23:10:00 -0500,10,Big bolt,120.00,130,Bolt,Ann A,Acme,US,,0,Own,501,0
        #1001,a@example.com,,,,,,,,,,,2024-03-05 23:10:00 -0500,1,Small nut,30.50,,Nut,,,,,,Own,,0
        #1002,b@example.com,paid,2024-03-18 10:00:00 -0400,fulfilled,USD,240,10,20,270,,0,2024-03-18 09:00:00 -0400,2,Big bolt,125.00,130,Bolt,Bob B,,US,,0,Own,502,10
        """,
        three("a@example.com", "b@example.com"),
    ),
    "Shopify sales report": (
        """\
        day,order_id,sale_kind,customer_id,customer_name,product_title,variant_sku,net_quantity,gross_sales,discounts,returns,net_sales,taxes,total_sales
        2024-03-05,1,order,11,Acme,Big bolt,Bolt,10,1300,-100,0,1200,120,1320
        2024-03-05,1,order,11,Acme,Small nut,Nut,1,30.5,0,0,30.5,3,33.5
        2024-03-18,2,order,12,Birch,Big bolt,Bolt,2,240,0,0,240,24,264
        """,
        three("11", "12"),
    ),
    "WooCommerce": (
        """\
        Order Number,Order Status,Order Date,Customer Note,First Name (Billing),Last Name (Billing),Company (Billing),Country Code (Billing),Email (Billing),Cart Discount Amount,Order Subtotal Amount,Order Shipping Amount,Order Refund Amount,Order Total Amount,Order Total Tax Amount,SKU,Item #,Item Name,Quantity (- Refund),Item Cost
        71,Completed,2024-03-05 10:11,,Ann,A,,DE,a@example.com,0,1230.5,5,0,1335.5,100,Bolt,1,Big bolt,10,120
        71,Completed,2024-03-05 10:11,,Ann,A,,DE,a@example.com,0,1230.5,5,0,1335.5,100,Nut,2,Small nut,1,30.5
        72,Processing,2024-03-18 08:00,,Bob,B,,DE,b@example.com,0,240,5,0,265,20,Bolt,1,Big bolt,2,120
        """,
        three("a@example.com", "b@example.com"),
    ),
    "Odoo orders": (
        """\
        Order Reference,Order Date,Customer,Salesperson,Status,Total,Untaxed Amount,Order Lines/Product,Order Lines/Quantity,Order Lines/Unit Price,Order Lines/Discount (%),Order Lines/Subtotal
        S00001,2024-03-05 10:00:00,Acme,Rep A,Sales Order,1415.08,1230.5,Bolt,10,150,20,1200
        ,,,,,,,Nut,1,30.5,0,30.5
        S00002,2024-03-18 10:00:00,Birch,Rep B,Sales Order,276,240,Bolt,2,120,0,240
        """,
        three(),
    ),
    "Odoo invoices, in French": (
        """\
        Numéro;Partenaire;Date de facturation;Date d'échéance;Total;Lignes de facture/Produit;Lignes de facture/Quantité;Lignes de facture/Sous-total
        FAC/2024/1;Acme;05/03/2024;04/04/2024;1476,60;Bolt;10;1 200,00
        ;;;;;Nut;1;30,50
        FAC/2024/2;Birch;18/03/2024;17/04/2024;288,00;Bolt;2;240,00
        """,
        three(),
    ),
    "Business Central": (
        """\
        Document No.\tLine No.\tSell-to Customer No.\tBill-to Customer No.\tType\tNo.\tDescription\tPosting Date\tShipment Date\tQuantity\tUnit Price Excl. VAT\tUnit Cost (LCY)\tLine Discount %\tLine Discount Amount\tAmount\tAmount Including VAT
        103001\t10000\t10000\t90000\tItem\t1896-S\tBolt\t3/5/2024\t3/7/2024\t10\t150.00\t80\t20\t300\t1,200.00\t1,500.00
        103001\t20000\t10000\t90000\t\t\tThank you for your order\t3/5/2024\t\t\t\t\t\t\t\t
        103001\t30000\t10000\t90000\tItem\t1900-S\tNut\t3/5/2024\t3/7/2024\t1\t30.50\t20\t0\t0\t30.50\t38.13
        103002\t10000\t20000\t90000\tItem\t1896-S\tBolt\t3/18/2024\t3/19/2024\t2\t120.00\t80\t0\t0\t240.00\t300.00
        """,
        three("10000", "20000", "1896-S", "1900-S"),
    ),
    "Navision value entries, in German": (
        """\
        Buchungsdatum;Postenart;Belegnr.;Artikelnr.;Herkunftsnr.;Fakturierte Menge;Verkaufsbetrag (tatsächl.);Einstandsbetrag (tatsächl.);Rabattbetrag
        05.03.24;Verkauf;103001;1896;10000;-10;1.200,00;-800,00;0,00
        05.03.24;Verkauf;103001;1900;10000;-1;30,50;-20,00;0,00
        18.03.24;Verkauf;103002;1896;20000;-2;240,00;-160,00;0,00
        """,
        three("10000", "20000", "1896", "1900"),
    ),
    "SAP list": (
        """\
        01.04.2024                 Dynamic List Display                 1
        --------------------------------------------------------------------------
        |Billing Doc.|Item|Billing Date|Sold-To Pt|Material|Billed Qty|SU|Net Value|Curr.|
        |------------------------------------------------------------------------|
        |90000001    |  10|05.03.2024  |0000001001|M-01    |   10,000 |EA|1.200,00 |EUR  |
        |90000001    |  20|05.03.2024  |0000001001|M-02    |    1,000 |EA|   30,50 |EUR  |
        |90000002    |  10|18.03.2024  |0000001002|M-01    |    2,000 |EA|  240,00-|EUR  |
        |*           |    |            |          |        |          |  |  990,50 |EUR  |
        --------------------------------------------------------------------------
        """,
        [*three("0000001001", "", "M-01", "M-02")[:2], ("0000001002", "M-01", B, -240.0)],
    ),
    "SAP fields": (
        """\
        VBELN,POSNR,FKART,FKDAT,KUNAG,MATNR,ARKTX,FKIMG,NETWR,MWSBP,WAVWR,WAERK
        90000001,10,F2,20240305,1001,M1,Bolt,10.000,1200.00,228,800,EUR
        90000001,20,F2,20240305,1001,M2,Nut,1.000,30.50,5.8,20,EUR
        90000002,10,F2,20240318,1002,M1,Bolt,2.000,240.00,45.6,160,EUR
        """,
        three("1001", "1002", "M1", "M2"),
    ),
    "SAP Business One": (
        """\
        DocNum,DocDate,DocDueDate,CardCode,CardName,ItemCode,Dscription,Quantity,Price,LineTotal,DocTotal
        1,2024-03-05,2024-04-05,C1,Acme,A1,Bolt,10,120,1200,1464.30
        1,2024-03-05,2024-04-05,C1,Acme,A2,Nut,1,30.5,30.5,1464.30
        2,2024-03-18,2024-04-18,C2,Birch,A1,Bolt,2,120,240,285.60
        """,
        three("C1", "C2", "A1", "A2"),
    ),
    "Salesforce": (
        """\
        "Opportunity Name","Account Name","Opportunity Owner","Stage","Close Date","Created Date","Amount","Expected Revenue","Product Name","Quantity","List Price","Sales Price","Total Price"
        "Acme - 1","Acme","Rep A","Closed Won","3/5/2024","1/15/2024","1230.50","1230.50","Bolt","10.00","150.00","120.00","1200.00"
        "Acme - 1","Acme","Rep A","Closed Won","3/5/2024","1/15/2024","1230.50","1230.50","Nut","1.00","30.50","30.50","30.50"
        "Birch - 1","Birch","Rep B","Closed Won","3/18/2024","2/1/2024","240.00","240.00","Bolt","2.00","150.00","120.00","240.00"


        "Opportunities with Products"
        "Copyright (c) 2000-2024 the vendor. All rights reserved."
        "Generated By:  Rep A  4/1/2024 9:00 AM"
        """,
        three(),
    ),
    "HubSpot line items": (
        """\
        Record ID,Name,SKU,Quantity,Unit price,Unit cost,Discount percentage,Net price,Associated Company,Associated Deal,Deal Stage,Close Date,Create Date
        1,Big bolt,Bolt,10,150,80,20,1200,Acme,Spring,Closed won,2024-03-05 10:00,2024-01-05 10:00
        2,Small nut,Nut,1,30.5,20,,30.5,Acme,Spring,Closed won,2024-03-05 10:00,2024-01-05 10:00
        3,Big bolt,Bolt,2,120,80,,240,Birch,Repeat,Closed won,2024-03-18 10:00,2024-02-05 10:00
        """,
        three(),
    ),
    "DATEV-style": (
        """\
        "EXTF";700;21;"Buchungsstapel";12;20240401090000000;;"RE";"";"";1001;456;20240101;4;20240301;20240331;"";"";1;0;0;"EUR"
        Umsatz (ohne Soll/Haben-Kz);Soll/Haben-Kennzeichen;WKZ Umsatz;Kurs;Basis-Umsatz;Konto;Gegenkonto (ohne BU-Schlüssel);BU-Schlüssel;Belegdatum;Belegfeld 1;Skonto;Buchungstext
        1200,00;"S";"EUR";;;10001;8400;"";0503;"RE-1";;"Bolt"
        30,50;"S";"EUR";;;10001;8400;"";0503;"RE-1";;"Nut"
        240,00;"H";"EUR";;;10002;8400;"";1803;"GS-1";;"Bolt"
        """,
        [*three("10001")[:2], ("10002", "Bolt", B, -240.0)],
    ),
    "Lexware-style": (
        """\
        Rechnungsausgangsbuch;;;;;;;;;;
        Zeitraum:;01.03.2024;bis;31.03.2024;;;;;;;
        Re.-Nr.;Re.-Datum;Kd.-Nr.;Firma;Pos.;Art.-Nr.;Bezeichnung;Menge;E-Preis;Rabatt %;Gesamt netto;MwSt.;Gesamt brutto
        1;05.03.2024;007;Acme;1;0815;Bolt;10;150,00 €;20;1.200,00 €;228,00 €;1.428,00 €
        1;05.03.2024;007;Acme;2;4711;Nut;1;30,50 €;0;30,50 €;5,80 €;36,30 €
        2;18.03.2024;008;Birch;1;0815;Bolt;2;120,00 €;0;240,00 €;45,60 €;285,60 €
        Summe;;;;;;;;;;1.470,50 €;279,40 €;1.749,90 €
        """,
        three("007", "008", "0815", "4711"),
    ),
    "German, under customer headings": (
        """\
        Datum;Beleg;Artikel;Menge;Umsatz
        Kunde: Acme;;;;
        05.03.2024;1;Bolt;10;1.200,00
        05.03.2024;1;Nut;1;30,50
        ;;Summe Acme;11;1.230,50
        Kunde: Birch;;;;
        18.03.2024;2;Bolt;2;240,00
        ;;Zwischensumme;2;240,00
        ;;Gesamtsumme;13;1.470,50
        """,
        three(),
    ),
    "Sage, in French": (
        """\
        N° pièce;Date;Code client;Intitulé client;Référence article;Désignation;Qté;P.U. HT;Remise;Montant HT;Montant TVA;Montant TTC
        FA1;5 mars 2024;C1;Acme;Bolt;Gros boulon;10;150,00;20%;1 200,00;240,00;1 440,00
        FA1;5 mars 2024;C1;Acme;Nut;Écrou;1;30,50;;30,50;6,10;36,60
        FA2;18 mars 2024;C2;Birch;Bolt;Gros boulon;2;120,00;;240,00;48,00;288,00
        """,
        three("C1", "C2"),
    ),
    "Spanish": (
        """\
        Nº Factura;Fecha factura;Fecha vencimiento;Cód. Cliente;Razón social;Artículo;Descripción;Uds.;Precio;% Dto.;Base imponible;IVA;Total
        F1;5-mar-24;4-abr-24;430001;Acme;Bolt;Perno;10;150;20;1.200,00;252,00;1.452,00
        F1;5-mar-24;4-abr-24;430001;Acme;Nut;Tuerca;1;30,5;0;30,50;6,41;36,91
        F2;18-mar-24;17-abr-24;430002;Birch;Bolt;Perno;2;120;0;240,00;50,40;290,40
        """,
        three("430001", "430002"),
    ),
    "Spanish, without an amount": (
        """\
        ID_Pedido,Fecha_Pedido,ID_Cliente,Nombre_Producto,Unidades vendidas,Precio_Unitario,Descuento (%),Coste unitario
        1,2024-03-05,7,Bolt,10,150,20,80
        1,2024-03-05,7,Nut,1,30.5,0,20
        2,2024-03-18,8,Bolt,2,120,0,80
        """,
        three("7", "8"),
    ),
    "NetSuite": (
        """\
        Internal ID,Date,Type,Document Number,Name,Item,Quantity,Item Rate,Amount,Amount (Tax),Account
        1,3/5/2024,Invoice,INV1,Acme,Bolt,10,120,1200,96,4000 Sales
        1,3/5/2024,Invoice,INV1,Acme,Nut,1,30.5,30.5,2,4000 Sales
        2,3/18/2024,Invoice,INV2,Birch,Bolt,2,120,240,19,4000 Sales
        """,
        three(),
    ),
    "Zoho Books": (
        """\
        Invoice Date,Invoice ID,Invoice Number,Invoice Status,Customer ID,Customer Name,Due Date,Currency Code,Exchange Rate,Item Name,Item Desc,Quantity,Discount,Discount Amount,Item Total,Item Price,Account,SubTotal,Total,Balance
        2024-03-05,91,INV-1,Closed,11,Acme,2024-04-05,USD,1,Bolt,Big,10,20,300,1200,150,Sales,1230.5,1330.5,0
        2024-03-05,91,INV-1,Closed,11,Acme,2024-04-05,USD,1,Nut,Small,1,0,0,30.5,30.5,Sales,1230.5,1330.5,0
        2024-03-18,92,INV-2,Open,12,Birch,2024-04-18,USD,1,Bolt,Big,2,0,0,240,120,Sales,240,260,260
        """,
        three("11", "12"),
    ),
    "Magento": (
        """\
        increment_id,created_at,status,customer_id,sku,qty_ordered,price,discount_amount,row_total,grand_total,category_name_1
        100001,2024-03-05 08:00:00,complete,11,Bolt,10,120,0,1200,1240.5,Hardware
        100001,2024-03-05 08:00:00,complete,11,Nut,1,30.5,0,30.5,1240.5,Hardware
        100002,2024-03-18 08:00:00,complete,12,Bolt,2,120,0,240,250,Hardware
        """,
        three("11", "12"),
    ),
    "a data warehouse's fact table": (
        """\
        ProductKey,OrderDateKey,DueDateKey,ShipDateKey,CustomerKey,CurrencyKey,SalesOrderNumber,SalesOrderLineNumber,OrderQuantity,UnitPrice,ExtendedAmount,UnitPriceDiscountPct,DiscountAmount,ProductStandardCost,TotalProductCost,SalesAmount,TaxAmt,Freight
        310,20240305,20240317,20240312,11,100,SO1,1,10,150,1500,0.2,300,80,800,1200,96,30
        311,20240305,20240317,20240312,11,100,SO1,2,1,30.5,30.5,0,0,20,20,30.5,2.4,1
        310,20240318,20240330,20240325,12,100,SO2,1,2,120,240,0,0,80,160,240,19.2,6
        """,
        three("11", "12", "310", "311"),
    ),
    "a teaching data set": (
        """\
        Transaction ID,Date,Customer ID,Gender,Age,Product Category,Quantity,Price per Unit,Total Amount
        1,2024-03-05,CUST001,Male,34,Bolt,10,120,1200
        2,2024-03-05,CUST001,Male,34,Nut,1,30.5,30.5
        3,2024-03-18,CUST002,Female,26,Bolt,2,120,240
        """,
        three("CUST001", "CUST002"),
    ),
    "shop events": (
        """\
        event_time,order_id,product_id,category_id,category_code,brand,price,user_id
        2024-03-05 11:50:39 UTC,2294359932054536986,1515966223509089906,22,tools.bolt,x,1200.00,1515915625441993984
        2024-03-05 11:50:39 UTC,2294359932054536986,1515966223509089907,23,tools.nut,x,30.50,1515915625441993984
        2024-03-18 14:37:43 UTC,2294444024058086220,1515966223509089906,22,tools.bolt,x,240.00,1515915625441993985
        """,
        three(*(f"151591562544199398{n}" for n in "45"), *(f"151596622350908990{n}" for n in "67")),
    ),
    "a split date": (
        """\
        Year,Month,Day,Client,Article,Net sales,Cost of sales
        2024,March,5,Acme,Bolt,1200,800
        2024,March,5,Acme,Nut,30.5,20
        2024,March,18,Birch,Bolt,240,160
        """,
        three(),
    ),
    "an outline with the customer once": (
        """\
        Customer,Product,Date,Sum of Revenue
        Acme,Bolt,2024-03-05,1200
        ,Nut,2024-03-05,30.5
        Acme Total,,,1230.5
        Birch,Bolt,2024-03-18,240
        Birch Total,,,240
        Grand Total,,,1470.5
        """,
        three(),
    ),
    "customer rows that carry their subtotal": (
        """\
        Customer,Date,Item,Amount
        Acme,,,1230.5
        ,2024-03-05,Bolt,1200
        ,2024-03-05,Nut,30.5
        Birch,,,240
        ,2024-03-18,Bolt,240
        """,
        three(),
    ),
    "order rows above their line rows": (
        """\
        Order No,Order Date,Customer,Order Total,SKU,Qty,Unit Price
        1,2024-03-05,Acme,1230.5,,,
        ,,,,Bolt,10,120
        ,,,,Nut,1,30.5
        2,2024-03-18,Birch,240,,,
        ,,,,Bolt,2,120
        """,
        three(),
    ),
    "no header": (
        """\
        Acme Ltd,P-1,2024-03-05,1200.00
        Acme Ltd,P-2,2024-03-05,30.50
        Birch GmbH,P-1,2024-03-18,240.00
        """,
        three("Acme Ltd", "Birch GmbH", "P-1", "P-2"),
    ),
    "debit and credit": (
        """\
        Date,Customer,Item,Debit,Credit
        2024-03-05,Acme,Bolt,,1200
        2024-03-05,Acme,Nut,,30.5
        2024-03-18,Birch,Bolt,240,
        """,
        [*three()[:2], ("Birch", "Bolt", B, -240.0)],
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_export_loads_to_the_right_lines(name, read):
    text, lines = EXPORTS[name]
    assert sorted(read(text).lines) == sorted(lines)
