def test_the_crm_settings_reach_the_call_list_and_its_file(signed_in):
    admin = signed_in("admin")

    def save(*crm):
        return admin.call(
            admin.callback_on("save-settings"), [1], ["EUR", "commas", "4", "1", *crm]
        )

    assert "Fill in" in save("crm-hubspot", "Idea", " ", "Open").text
    assert "are saved" in save("crm-hubspot", "Idea", "Trade", "Open").text
    assert "crm-hubspot.csv" in admin.page("/recommendations").text
    assert ",Trade,Open," in admin.get("/export/crm-hubspot.csv?rank.to=1").text
