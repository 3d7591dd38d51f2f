"""Small files to fill in, with made-up rows that load as they are."""

TEMPLATES = {
    "sales": """\
order_id,date,customer_id,product_id,quantity,revenue,cost
1001,2025-01-15,C-001,P-100,10,250.00,160.00
1001,2025-01-15,C-001,P-200,2,98.50,61.00
1002,2025-02-03,C-002,P-100,4,100.00,64.00
1003,2025-02-20,C-002,P-100,-1,-25.00,-16.00
""",
    "customers": """\
customer_id,name,industry,turnover,industry_growth,employees,region,owner
C-001,Example Builders Ltd,Construction,4500000,2.5%,38,North,Rep A
C-002,Sample Clinic,Healthcare,1200000,5%,14,South,Rep B
""",
    "products": """\
product_id,name,category,subcategory,discontinued
P-100,Work gloves,Safety,Hand protection,no
P-200,Cordless drill bit set,Tools,Drilling,no
""",
}
